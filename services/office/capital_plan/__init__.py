"""The mix of loan classes that keeps the capital ratio safe."""
