"""PhysioNet's other sets for an ECG monitor. They are WFDB records, which `mitdb` reads."""

from dataclasses import replace

from hartool.train.data.public.mitdb import LAYOUT as WFDB

_SETS = {
    "qtdb": (
        "QT database: 15-minute excerpts of two-lead ECG from several databases, MIT-BIH's too, 250 Hz",
        "Laguna, Mark, Goldberger and Moody 1997, A database for evaluation of algorithms for measurement of QT",
        "qt-database",
        "sel[e0-9]+",
    ),
    "nstdb": (
        "MIT-BIH Noise Stress Test: half an hour each of electrode motion, muscle noise and baseline wander, 360 Hz",
        "Moody, Muldrow and Mark 1984, A noise stress test for arrhythmia detectors",
        "mit-bih-noise-stress-test-database",
        "em",
    ),
    "afdb": (
        "MIT-BIH Atrial Fibrillation: 25 ten-hour records with annotated rhythms, 250 Hz",
        "Moody and Mark 1983, A new method for detecting atrial fibrillation using R-R intervals",
        "mit-bih-atrial-fibrillation-database",
        "04015",
    ),
    "nsrdb": (
        "MIT-BIH Normal Sinus Rhythm: 18 records of about a day, 128 Hz",
        "The Arrhythmia Laboratory of Boston's Beth Israel Hospital",
        "mit-bih-normal-sinus-rhythm-database",
        "16265",
    ),
}
LAYOUTS = [
    replace(
        WFDB,
        name=name,
        summary=summary,
        credit=f"{credit}; PhysioNet",
        url=f"https://physionet.org/static/published-projects/{name}/{title}-1.0.0.zip",
        marker=rf"{record}\.hea",
        alone="(?!)",
        recognised=False,
    )
    for name, (summary, credit, title, record) in _SETS.items()
]
