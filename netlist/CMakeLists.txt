optamp_layer(optamp_netlist FAST routing)
target_link_libraries(optamp_netlist PUBLIC optamp_circuits PRIVATE PkgConfig::WORKBOOK)

# The part library is built into the program, so that it needs no installed files.
file(GLOB part_files CONFIGURE_DEPENDS parts/library/*.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${part_files})
set(part_texts "")
foreach(part_file ${part_files})
  file(READ ${part_file} part_text)
  string(APPEND part_texts "R\"json(${part_text})json\",\n")
endforeach()
file(CONFIGURE OUTPUT embedded_parts.cpp @ONLY CONTENT [[
#include "netlist/parts/embedded.hpp"
std::vector<std::string_view> optamp::embedded_part_files() { return {@part_texts@}; }
]])
target_sources(optamp_netlist PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded_parts.cpp)
