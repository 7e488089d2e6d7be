"""All that speaks to the nodes, through ssh. It knows nothing of AWS."""
