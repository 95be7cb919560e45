bustap_layer(capture)
target_link_libraries(bustap_capture PUBLIC bustap_base
    PRIVATE PkgConfig::pcap PkgConfig::mnl PkgConfig::zlib PkgConfig::zip Threads::Threads)
