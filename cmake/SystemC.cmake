# Defines mmusim::systemc, from SYSTEMC_HOME if that is set and from the system otherwise.
if(TARGET mmusim::systemc)
  return()
endif()

set(SYSTEMC_HOME "$ENV{SYSTEMC_HOME}" CACHE PATH "Prefix of a SystemC outside the system's folders")
if(SYSTEMC_HOME)
  set(systemc_search PATHS ${SYSTEMC_HOME} NO_DEFAULT_PATH)
else()
  pkg_check_modules(MmusimSystemC QUIET systemc)
  set(systemc_search HINTS ${MmusimSystemC_INCLUDEDIR} ${MmusimSystemC_LIBDIR})
endif()
find_path(SYSTEMC_INCLUDE_DIR tlm.h ${systemc_search} PATH_SUFFIXES include)
find_library(SYSTEMC_LIBRARY systemc ${systemc_search} PATH_SUFFIXES lib lib64 lib-linux64)
if(NOT SYSTEMC_INCLUDE_DIR OR NOT SYSTEMC_LIBRARY)
  message(FATAL_ERROR "SystemC was not found. Install libsystemc-dev, or pass -DSYSTEMC_HOME=PREFIX.")
endif()

add_library(mmusim::systemc INTERFACE IMPORTED GLOBAL)
set_target_properties(mmusim::systemc PROPERTIES
  INTERFACE_INCLUDE_DIRECTORIES ${SYSTEMC_INCLUDE_DIR}
  INTERFACE_LINK_LIBRARIES "${SYSTEMC_LIBRARY};Threads::Threads"
  INTERFACE_COMPILE_DEFINITIONS SC_INCLUDE_DYNAMIC_PROCESSES)

# SystemC puts its C++ standard into a symbol's name, so a mismatch shows only as an obscure link error.
include(CheckCXXSourceCompiles)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES mmusim::systemc)
set(systemc_links MMUSIM_SYSTEMC_LINKS_AS_CXX${CMAKE_CXX_STANDARD})
check_cxx_source_compiles("#include <systemc>
int sc_main(int, char**) { return 0; }
int main(int count, char** words) { return sc_core::sc_elab_and_sim(count, words); }" ${systemc_links})
cmake_pop_check_state()
if(NOT ${systemc_links})
  unset(${systemc_links} CACHE)
  message(FATAL_ERROR "${SYSTEMC_LIBRARY} does not link as C++${CMAKE_CXX_STANDARD}. "
    "Set CMAKE_CXX_STANDARD to the standard that SystemC was built with (17 on Debian 12).")
endif()
