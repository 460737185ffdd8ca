# The public interface, which the program and the Python module are built on.
file(GLOB public_sources CONFIGURE_DEPENDS *.cpp)
add_library(optamp_public STATIC ${public_sources})
target_include_directories(optamp_public PUBLIC include)
target_link_libraries(optamp_public PUBLIC optamp_commands)
optamp_compile_options(optamp_public)
optamp_unite(optamp_public)

# liboptamp holds all the layers, so that a program needs no headers but Eigen's to use it.
add_library(optamp_library SHARED $<TARGET_OBJECTS:optamp_public>)
add_library(optamp::optamp ALIAS optamp_library)
foreach(layer core circuits netlist spice)
  target_sources(optamp_library PRIVATE $<TARGET_OBJECTS:optamp_${layer}>)
endforeach()
target_link_libraries(optamp_library PUBLIC Eigen3::Eigen PRIVATE optamp_commands)
target_include_directories(optamp_library PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include;${PROJECT_SOURCE_DIR}/core/include>"
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(optamp_library PUBLIC cxx_std_20)
target_compile_definitions(optamp_library INTERFACE ${OPTAMP_EIGEN_DEFINITIONS})
set_target_properties(optamp_library PROPERTIES OUTPUT_NAME optamp EXPORT_NAME optamp VERSION ${PROJECT_VERSION}
                                                SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
optamp_compile_options(optamp_library)
