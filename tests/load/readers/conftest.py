import pytest

from tarifa.pipelines.cli import main


@pytest.fixture
def read(tmp_path, capsys):
    """`tarifa read` on some content or a path. Gives the rows, or the message of a refusal."""

    def run(kind, content, *flags, name="file [1].csv"):
        path = tmp_path / name
        if isinstance(content, str | bytes):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        else:
            path = content
        status = main(["read", str(path), "--as", kind, *flags])
        printed = capsys.readouterr()
        run.notes = printed.err
        assert status == printed.err.startswith("error")
        return printed.err if status else printed.out.splitlines()[1:]

    return run
