"""Every stage, in the order that data flow through them."""

from vestnik.pipeline import associate, detect, magnitude, noise_model, spectra

STAGES = {m.STAGE.name: m.STAGE for m in (spectra, noise_model, detect, associate, magnitude)}
