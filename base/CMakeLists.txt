bustap_layer(base)
