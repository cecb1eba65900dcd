import pytest


@pytest.fixture
def saved(tmp_path):
    """Return a function that writes text or bytes to a file with no telling extension."""

    def save(contents, name="input"):
        path = tmp_path / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return save
