site_name: hartool
site_dir: build/site
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
hooks:
  - manual/hooks.py
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/recordings.md
      - guides/activities.md
      - guides/gestures.md
      - guides/steps.md
      - guides/ecg.md
      - guides/own-model.md
      - guides/budget.md
      - guides/firmware.md
      - guides/android.md
  - Reference, interfaces:
      - reference/commands.md
      - reference/python.md
      - reference/python-functions.md
      - reference/c-api.md
      - reference/model-file.md
      - reference/model-schema.md
      - reference/protocol.md
  - Reference, data:
      - reference/data.md
      - reference/formats.md
      - reference/long-recordings.md
      - reference/public-sets.md
      - reference/recording.md
  - Reference, models:
      - reference/training.md
      - reference/features.md
      - reference/models.md
      - reference/standard-models.md
      - reference/networks.md
      - reference/decision.md
      - reference/wearers.md
      - reference/events.md
      - reference/counts.md
      - reference/epochs.md
      - reference/ecg.md
      - reference/compare.md
      - reference/search.md
  - Reference, answers:
      - reference/days.md
      - reference/holter.md
      - reference/report.md
  - Reference, devices:
      - reference/export.md
      - reference/application.md
      - reference/bench.md
      - reference/boards.md
      - reference/arduino.md
      - reference/android.md
      - reference/misra.md
  - Results:
      - results/accuracy.md
      - results/performance.md
      - results/wearers.md
      - results/events.md
      - results/counts.md
      - results/ecg.md
      - results/decision.md
      - results/search.md
      - results/networks.md
      - results/android.md
      - results/long-recordings.md
  - Internals:
      - architecture.md
      - internals/arithmetic.md
      - internals/glossary.md
