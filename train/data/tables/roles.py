"""What the name of a column says that it is for."""

import re
from functools import lru_cache
from typing import Literal

from hartool.train.data.names import channel_of, key

Role = Literal["time", "label", "subject", "take", "counter", "start", "end", "duration"]

_SUFFIX = r"(id|ids|name|no|nr|num|number|index|idx|code|type|str|text)?"
_UNIT = r"(in)?(s|sec|secs|seconds?|ms|msec|millis|milliseconds?|us|usec|micros|microseconds?|ns|nanos|nanoseconds?)"
_EDGE = rf"(time|timestamp|sample|index|frame|row)?({_UNIT})?"
# Each is matched against the whole of a name's key.
_NAMES: dict[Role, str] = {
    "time": (
        r"(unix|epoch|utc|local|system|sensor|device|phone|host|elapsed|relative|rel|abs|arrival|creation|"
        r"logging|sample|event|up)?(t|ts|time|times|timestamps?|datetime|date|epoch|elapsed|clock)"
        rf"(utc|unix|local|elapsed|fine)?({_UNIT})?|(seconds?|secs?|ms|millis|milliseconds|micros|nanos)(elapsed)?|"
        r"zeit|zeitstempel|datum|uhrzeit|temps|tiempo|tempo|tijd|czas|время|时间|時間|時刻|시간"
    ),
    "label": (
        r"(true|gt)?(labels?|activity|activities|class|gesture|exercise|target|category|annotation|action|"
        rf"groundtruth|gt|aktivität|klasse|activité|actividad|etiqueta|标签)(label|class)?{_SUFFIX}"
    ),
    "subject": rf"(subjects?|subj|users?|participant|person|patient|volunteer|athlete|proband|wearer){_SUFFIX}|pid",
    "take": rf"(session|trial|recording|record|run|take|series|experiment|exp|file|source|burst){_SUFFIX}",
    "counter": (
        r"(unique|row|sample|packet|frame|line|measurement|window|segment)?(id|index|idx|no|nr|num|number|counter)|"
        r"samples?|packet|frame|row|seq|sequence|unnamed\d+|#"
    ),
    "start": rf"(start|begin|from|onset|first|tstart|timestart){_EDGE}",
    "end": rf"(end|stop|to|until|offset|last|finish|tend|timeend){_EDGE}",
    "duration": rf"(duration|length){_EDGE}",
}


@lru_cache(maxsize=8192)
def role_named(name: str) -> Role | None:
    plain = key(re.sub(r"(?<=\w)\([^()]+\)$", "", name))  # as in `label(N)`
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, plain)), None)


def is_chosen(choice: str | None, name: str, number: int) -> bool:
    """Whether an option names a column, by its heading or its number."""
    if not choice:
        return False
    return choice == str(number) or bool(name and key(channel_of(choice).name) == key(name))
