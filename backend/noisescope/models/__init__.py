"""Small trained parameters, as .npz files, and their loader. MODEL_CARD.md describes them."""
