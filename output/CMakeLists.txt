bustap_layer(output)
target_link_libraries(bustap_output PUBLIC bustap_analyzer PRIVATE Threads::Threads)
