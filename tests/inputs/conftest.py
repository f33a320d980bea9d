import pytest

from usagemart.errors import BadSettings
from usagemart.inputs import read_inputs
from usagemart.spreadsheets.style import Style


@pytest.fixture
def read(tmp_path):
    def read(decimal_mark=None, date_order=None, **files):
        for name, content in files.items():
            content = content if isinstance(content, bytes) else content.encode()
            (tmp_path / f"{name}.csv").write_bytes(content)
        return read_inputs(tmp_path, read.warnings.append, Style(decimal_mark, date_order))

    read.warnings = []
    return read


@pytest.fixture
def refusal(read):
    def refusal(**files):
        with pytest.raises(BadSettings) as error:
            read(**files)
        return str(error.value)

    return refusal
