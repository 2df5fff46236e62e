"""The two ways to decide a case: counterexample-guided search, and one clause for every allocation."""

__all__: list[str] = []
