"""What fits a model to any wearer: how the sensor is turned, unfamiliar motion, and learning on the device."""
