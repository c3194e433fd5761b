import pytest

from tests.support import halo


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--controllers", 0), "--controllers"),
        (("--controllers", 2, "--port", 65535), "--port"),
        (("--listen", "everywhere"), "--listen takes an IP address"),
        (("--wavelengths", 0), "--wavelengths"),
        (("--scheme", "D2=spavt"), "D2"),
        (("--network", "absent.json"), "absent.json"),
        (("--app", "absent.py"), "absent.py"),
    ],
)
def test_bad_flags_are_named_and_start_nothing(tmp_path, flags, words):
    assert words in halo("attach", "--detach", "--dir", tmp_path, *flags, status=2).stderr
    assert list(tmp_path.iterdir()) == []
