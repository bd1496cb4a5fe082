"""The words of a Holter report, for the terminal and the page."""

from hartool.monitor.watch import Thresholds

TITLES = {
    "pause": "Pause",
    "ventricular_run": "Run of V",
    "af": "Atrial fibrillation",
    "tachycardia": "Tachycardia",
    "bradycardia": "Bradycardia",
    "noisy": "Noisy",
    "lead_off": "Lead off",
}


def definitions(thresholds: Thresholds) -> dict[str, str]:
    """What each kind of episode is."""
    return {
        "pause": f"no beat for over {thresholds.pause_s:g} s",
        "ventricular_run": f"{thresholds.run} or more V beats in a row",
        "af": "intervals without order",
        "tachycardia": f"over {thresholds.fast_bpm:g} per minute",
        "bradycardia": f"under {thresholds.slow_bpm:g} per minute",
        "noisy": f"over {thresholds.noisy_above:.0%} of the peaks are no beats",
        "lead_off": "flat, railed or missing",
    }


def duration_text(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    if (whole := round(seconds)) < 3600:
        return f"{whole // 60} min {whole % 60} s"
    return "{} h {} min".format(*divmod(round(seconds / 60), 60))


def elapsed_text(seconds: float) -> str:
    return f"{int(seconds // 3600)}:{int(seconds // 60 % 60):02}:{int(seconds % 60):02}"
