"""Classifiers: scikit-learn estimators that lower onto the graph."""
