"""The loosening-pressure paper's mechanism: a wedge on the roof and two fans of rigid blocks."""
