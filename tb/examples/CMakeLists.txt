# A project of its own, built against the installed package.
cmake_minimum_required(VERSION 3.22)
project(mmusim_examples LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
find_package(mmusim 0.1 REQUIRED)

add_executable(foreign_platform foreign_platform.cpp)
target_link_libraries(foreign_platform PRIVATE mmusim::hw)

add_executable(own_policy own_policy.cpp)
target_link_libraries(own_policy PRIVATE mmusim::platform)

add_executable(own_trace_source own_trace_source.cpp)
target_link_libraries(own_trace_source PRIVATE mmusim::platform)
