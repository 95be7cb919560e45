bustap_layer(tui)
target_link_libraries(bustap_tui PUBLIC bustap_output PRIVATE PkgConfig::ncursesw)
