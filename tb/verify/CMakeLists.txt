# What checks it.
set(tb_side ${CMAKE_CURRENT_SOURCE_DIR})

mmusim_tb_library(soak tb_host mmusim::platform)
mmusim_program(mmusim-soak soak/main.cpp tb_soak)

mmusim_tb_library(bench tb_host mmusim::analysis)
add_executable(mmusim-bench bench/main.cpp)
target_link_libraries(mmusim-bench PRIVATE tb_bench)
target_compile_definitions(tb_bench PUBLIC MMUSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
mmusim_warnings(mmusim-bench)

# The package check builds and runs these against an installed copy. This target is for the linter.
file(GLOB examples CONFIGURE_DEPENDS ../examples/*.cpp)
add_library(tb_examples OBJECT EXCLUDE_FROM_ALL ${examples} fuzz/main.cpp)
set_target_properties(tb_examples PROPERTIES UNITY_BUILD OFF)
target_link_libraries(tb_examples PRIVATE tb_fuzz)

mmusim_tb_library(fuzz tb_boot tb_explore tb_symbols PkgConfig::MmusimZstd)
if(MMUSIM_FUZZ)
  add_executable(mmusim-fuzz fuzz/main.cpp)
  target_link_libraries(mmusim-fuzz PRIVATE tb_fuzz)
  target_link_options(mmusim-fuzz PRIVATE -fsanitize=fuzzer)
endif()

add_subdirectory(tests)
