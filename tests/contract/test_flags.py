import pytest

from contract.adapter import root_command
from contract.inputs import released


def usage(command):
    """Its arguments in order, what follows each flag, and the flags that cannot be left out."""
    options = [each for each in command.params if each.param_type_name == "option"]
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    return {
        "arguments": [{"many": each.nargs < 0, "required": each.required} for each in arguments],
        "flags": {
            flag: "nothing" if each.is_flag else "repeated" if each.multiple else "value"
            for each in options
            for flag in (*each.opts, *each.secondary_opts)
        },
        "required": [each.opts[0] for each in options if each.required],
    }


@pytest.mark.parametrize("words", released("flags"))
def test_a_command_takes_what_it_took(words):
    command = root_command()
    for word in words.split()[1:]:
        command = command.get_command(None, word)
        assert command, f"{words} is gone"
    then, now = released("flags")[words], usage(command)
    for flag, follows in then["flags"].items():
        assert now["flags"].get(flag) in {follows, "repeated" if follows == "value" else follows}, flag
    assert set(now["required"]) <= set(then["required"])
    assert len(now["arguments"]) >= len(then["arguments"])
    for place, argument in enumerate(now["arguments"]):
        before = then["arguments"][place] if place < len(then["arguments"]) else {}
        assert argument["many"] >= before.get("many", False)
        assert argument["required"] <= before.get("required", False)
