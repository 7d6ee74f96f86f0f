"""The search for accuracy: meshes, smoothing, extent, the elastic twin and the audit."""
