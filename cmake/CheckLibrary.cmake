# mmusim-check, the shared library that other people's simulators load. It has its own copy of the few sources that it
# needs, so that it brings neither SystemC nor any decompressor with it, and it shows only its C interface.
set(models ${PROJECT_SOURCE_DIR}/models/mmusim)
file(GLOB_RECURSE check_sources CONFIGURE_DEPENDS ${models}/check/*.cpp)
list(REMOVE_ITEM check_sources ${models}/check/log.cpp)
set(borrowed_sources base/text.cpp base/translation.cpp base/units.cpp riscv/pmp.cpp trace/io/byte_stream.cpp
  trace/io/line_reader.cpp trace/io/unicode.cpp)
list(TRANSFORM borrowed_sources PREPEND ${models}/)

add_library(mmusim-check SHARED ${check_sources} ${borrowed_sources})
target_include_directories(mmusim-check PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/models> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(mmusim-check PRIVATE fmt::fmt Iconv::Iconv)
# As one unit, a call that finds its answer in the memo is inlined from end to end.
set_target_properties(mmusim-check PROPERTIES EXPORT_NAME check_c SOVERSION 0 UNITY_BUILD_BATCH_SIZE 0
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
mmusim_warnings(mmusim-check)
install(TARGETS mmusim-check EXPORT mmusim)
install(FILES ${models}/check/mmusim_check.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mmusim/check)

# One pkg-config file is for the build folder. The other finds the prefix from where it lies, so that it can be moved.
set(pc_libdir ${PROJECT_BINARY_DIR}/lib)
set(pc_includedir ${PROJECT_SOURCE_DIR}/models)
set(pc_rtldir ${PROJECT_SOURCE_DIR}/rtl)
configure_file(cmake/mmusim-check.pc.in lib/pkgconfig/mmusim-check.pc @ONLY)

set(pc_folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH to_includedir ${pc_folder} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH to_rtldir ${pc_folder} ${CMAKE_INSTALL_PREFIX}/share/mmusim/rtl)
set(pc_libdir "\${pcfiledir}/..")
set(pc_includedir "\${pcfiledir}/${to_includedir}")
set(pc_rtldir "\${pcfiledir}/${to_rtldir}")
configure_file(cmake/mmusim-check.pc.in installed/mmusim-check.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/installed/mmusim-check.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
