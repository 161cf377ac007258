"""What makes the shipped models: corpora, augmentation and the training loops."""
