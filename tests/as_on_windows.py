"""With `-p as_on_windows`, pytest has only the rights of an ordinary user of Windows."""

import locale
import os


def refuse(*_arguments, **_options):
    raise OSError("[WinError 1314] A required privilege is not held by the client")


def pytest_configure():
    assert locale.getpreferredencoding().lower() == "cp1252", "see .ci/other-machines"
    os.symlink = refuse
