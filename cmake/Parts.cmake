# Helpers that give every target of the project the same warnings and layout.

function(mmusim_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wold-style-cast
    -Wnon-virtual-dtor -Woverloaded-virtual -Wno-sign-conversion $<$<BOOL:${MMUSIM_WERROR}>:-Werror>)
endfunction()

# mmusim_part(NAME PUBLIC libraries... PRIVATE libraries...) makes mmusim::NAME from the sources in folder NAME.
function(mmusim_part name)
  cmake_parse_arguments(PART "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR PARENT_PATH include_root)
  add_library(mmusim_${name} STATIC ${sources})
  add_library(mmusim::${name} ALIAS mmusim_${name})
  set_target_properties(mmusim_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(mmusim_${name} PUBLIC cxx_std_17)
  target_include_directories(mmusim_${name} PUBLIC
    $<BUILD_INTERFACE:${include_root}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(mmusim_${name} PUBLIC ${PART_PUBLIC} PRIVATE ${PART_PRIVATE} fmt::fmt)
  mmusim_warnings(mmusim_${name})
  set_property(GLOBAL APPEND PROPERTY MMUSIM_PARTS mmusim_${name})
  install(TARGETS mmusim_${name} EXPORT mmusim)
endfunction()
