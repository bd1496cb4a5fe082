"""A scikit-learn pipeline of your own becomes C in two calls. The model takes one row of features a push."""

from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hartool

rows, labels = load_wine(return_X_y=True)
pipeline = make_pipeline(StandardScaler(), PCA(6), LogisticRegression()).fit(rows, labels)

model = hartool.convert(pipeline, rows)
written = hartool.export(model, "wine", name="wine")

print(
    f"Wrote {len(written)} files. Fixed point agrees with float on {model.quantization.agreement:.1%} of the rows."
)
