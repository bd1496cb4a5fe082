"""What only training on ECG needs: noise to learn from, and the detector of atrial fibrillation."""
