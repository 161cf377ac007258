"""What the lessons and the EM stepper are made of."""
