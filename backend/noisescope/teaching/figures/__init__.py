"""The lessons' figures: each turns a clip and a few settings into charts."""
