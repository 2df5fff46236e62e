"""Reviewers' bids on papers, and the costs and conflicts of interest that follow from them."""

__all__: list[str] = []
