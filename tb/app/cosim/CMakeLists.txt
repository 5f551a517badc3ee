mmusim_tb_library(cosim tb_host mmusim::platform ${CMAKE_DL_LIBS})

file(GLOB parts CONFIGURE_DEPENDS rtl/*.cpp tlb/*.cpp mmu/*.cpp)
target_sources(tb_cosim PRIVATE ${parts})

file(GLOB templates CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/rtl/templates/*.sv)
file(GLOB rtl CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/rtl/*.sv)
file(GLOB shim CONFIGURE_DEPENDS shim/*)
mmusim_embed(tb_cosim rtl_files ${rtl})
mmusim_embed(tb_cosim wrapper_templates ${templates})
mmusim_embed(tb_cosim shim_files ${shim})

# The TLB at its default parameters is built in. Any other is Verilated when it is first asked for.
find_package(verilator QUIET HINTS $ENV{VERILATOR_ROOT})
if(verilator_FOUND)
  # Its CMake package does not always give a version.
  execute_process(COMMAND ${VERILATOR_BIN} --version OUTPUT_VARIABLE verilator_release)
  if(verilator_release MATCHES "^Verilator ([34]\\.[0-9]+)")
    message(FATAL_ERROR "mmusim needs Verilator 5 or later, and ${VERILATOR_BIN} is ${CMAKE_MATCH_1}. "
      "Set VERILATOR_ROOT to a newer one in a fresh build folder, or do without co-simulation: "
      "cmake --preset release -DCMAKE_DISABLE_FIND_PACKAGE_verilator=ON")
  endif()
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/verilated)
  set(wrapper ${CMAKE_CURRENT_SOURCE_DIR}/shim/whole_cycle_tlb.sv)
  add_custom_command(OUTPUT ${folder}/Vdesign.cpp DEPENDS ${rtl} ${wrapper} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${folder}
    COMMAND ${VERILATOR_BIN} --cc -O3 --prefix Vdesign --top-module whole_cycle_tlb --Mdir ${folder} ${rtl} ${wrapper}
    COMMAND sed -n -E -e "s/.*VL_(IN|OUT)[0-9W]*[(]&([a-z_]+),.*/MMUSIM_\\1(\\2)/w ${folder}/ports.inc" ${folder}/Vdesign.h
    COMMAND sh -c "cd \"$0\" && cat Vdesign*.cpp > all && mv all Vdesign.cpp" ${folder})
  add_library(tb_default_rtl STATIC ${folder}/Vdesign.cpp shim/shim.cpp shim/runtime.cpp)
  set_target_properties(tb_default_rtl PROPERTIES UNITY_BUILD OFF)
  target_compile_options(tb_default_rtl PRIVATE -w)
  target_link_libraries(tb_default_rtl PRIVATE $<$<CXX_COMPILER_ID:Clang>:atomic>)
  target_include_directories(tb_default_rtl SYSTEM PRIVATE ${folder} ${VERILATOR_ROOT}/include ${VERILATOR_ROOT}/include/vltstd)
  target_link_libraries(tb_cosim PRIVATE tb_default_rtl)
  target_compile_definitions(tb_cosim PRIVATE MMUSIM_HAS_DEFAULT_RTL)
else()
  message(STATUS "Verilator was not found, so cosim will need it at run time even for the default TLB")
endif()
