"""Train on the demo's smartwatch recordings, export C, and prove it on an emulated Cortex-M4."""

from importlib.resources import files

import hartool

recordings = str(files("hartool.host.demo") / "watch" / "watch.zip")

model = hartool.train_model(recordings, "linear", test_subjects=[5, 10])
print(f"{model.test.fixed_accuracy:.1%} in fixed point, on {model.test.protocol}")

hartool.save_model(model, "shoulder.hartool")
hartool.export(model, "shoulder", "cortex-m4", name="shoulder")

found = hartool.bench(model, hartool.read_data(recordings, subjects=[5]))
found.check()  # raises if any result differs from the integer reference
print(
    f"{found.bit_exact} of {found.n} results are bit-exact, at {found.cost.instructions.mean:,.0f} instructions each"
)
