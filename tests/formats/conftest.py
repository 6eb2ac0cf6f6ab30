import pytest

import zerogap as zg


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (path := tmp_path / name).write_bytes(content.encode() if type(content) is str else content)
        return path

    return save


@pytest.fixture
def read(save):
    return lambda name, content, **options: zg.read(save(name, content), **options)
