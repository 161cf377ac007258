import pytest

from noisescope.audio.decode import read


@pytest.fixture
def read_bytes(tmp_path):
    """Decodes bytes from a file whose name is misleading."""

    def decode(data, name="upload.txt", **options):
        (tmp_path / name).write_bytes(data)
        return read(tmp_path / name, **options)

    return decode
