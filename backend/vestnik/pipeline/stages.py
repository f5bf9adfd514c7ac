"""Every stage, in the order that data flow through them."""

from vestnik.pipeline import alerts, associate, detect, diagnose, magnitude, spectra

STAGES = {m.STAGE.name: m.STAGE for m in (spectra, diagnose, detect, associate, magnitude, alerts)}
