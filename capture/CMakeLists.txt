bustap_layer(capture)
target_link_libraries(bustap_capture PRIVATE PkgConfig::pcap PkgConfig::mnl PkgConfig::zlib PkgConfig::zip Threads::Threads)
