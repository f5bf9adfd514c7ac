import pytest

from vestnik.errors import VestnikError
from vestnik.settings.file import load_settings

TEXT = '# Алматы\r\n[noise]\r\ntime_zone = "Asia/Almaty"\r\n[detection]\r\nthreshold = 4\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_read_the_same_however_notepad_saved_them(tmp_path, encoding):
    (path := tmp_path / "vestnik.toml").write_bytes(TEXT.encode(encoding))
    settings = load_settings(path)
    assert (settings.noise.time_zone.key, settings.detection.threshold) == ("Asia/Almaty", 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[detection]\nthreshhold = 4", "detection.threshhold: there is no such setting"),
        ("[detection]\nthreshold = 1", "detection.threshold: .* greater than 1.5"),
        ("[detection]\nthreshold = 3,5", "line 2"),
        ('[noise]\ntime_zone = "Almaty"', "noise.time_zone"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(tmp_path, text, message):
    (path := tmp_path / "vestnik.toml").write_text(text)
    with pytest.raises(VestnikError, match=f"vestnik.toml.*{message}"):
        load_settings(path)
