"""Linear forms live in `properties`, beside the claims that are stated in them."""

from choreproof.properties.linear import Forms, Inequality, Linear, Space, Terms, Way, real_text

__all__ = ["Forms", "Inequality", "Linear", "Space", "Terms", "Way", "real_text"]
