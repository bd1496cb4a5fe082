"""TensorFlow is optional, and its native code is kept from writing to the terminal."""

import os
import sys
import warnings

import pytest

from hartool.errors import InputError
from hartool.system.tensorflow import import_keras, silenced


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorflow", None)
    with pytest.raises(InputError, match=r"The model cnn needs TensorFlow, which is not .*\[tensorflow\]"):
        import_keras("The model cnn")


def test_nothing_is_printed_inside_the_block_and_all_is_after_it(capfd):
    with silenced():
        os.write(2, b"native")
        print("python")
        warnings.warn("warning", stacklevel=1)
    os.write(2, b"after")
    assert capfd.readouterr() == ("", "after")
