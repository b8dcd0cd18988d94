# The developer build, run through cmake-js: compile_commands.json for the linter, and the kernels' tests
# under the sanitizers. Installs use binding.gyp, and this file only for the MPI addon.
cmake_minimum_required(VERSION 3.18)
project(rheokin CXX)

option(RHEOKIN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RHEOKIN_MPI "Build only the optional MPI addon" OFF)
set(RHEOKIN_ARCH native CACHE STRING "The value of -march")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(RHEOKIN_MPI)
  add_subdirectory(mpi)
  return()
endif()

find_package(OpenMP REQUIRED)

# Sets `variable` to the lines that Node prints.
function(ask_node variable)
  execute_process(COMMAND node ${ARGN} WORKING_DIRECTORY ${CMAKE_SOURCE_DIR} OUTPUT_VARIABLE lines
                  OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE status)
  if(status)
    message(FATAL_ERROR "node ${ARGN} failed")
  endif()
  string(REPLACE "\n" ";" lines "${lines}")
  set(${variable} ${lines} PARENT_SCOPE)
endfunction()

# Each folder is one source, so a new folder needs a new configuration.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native)
ask_node(KERNEL_SOURCES scripts/native-inputs.js kernels)
ask_node(ADDON_SOURCES scripts/native-inputs.js addon)
ask_node(HEADER_FOLDERS scripts/native-inputs.js headers)

add_library(kernels OBJECT ${KERNEL_SOURCES})
target_include_directories(kernels PUBLIC native)
target_include_directories(kernels SYSTEM PUBLIC ${HEADER_FOLDERS})
target_compile_definitions(kernels PUBLIC EIGEN_DONT_PARALLELIZE EIGEN_MPL2_ONLY)
target_compile_options(kernels PUBLIC -march=${RHEOKIN_ARCH} -fno-math-errno)
target_link_libraries(kernels PUBLIC OpenMP::OpenMP_CXX)

if(RHEOKIN_SANITIZE)
  # Eigen's own checks of sizes and indices stay on too.
  set(SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(kernels PUBLIC -Og -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS ${SANITIZERS})
  target_link_options(kernels PUBLIC ${SANITIZERS})
endif()

add_library(rheokin SHARED ${ADDON_SOURCES} ${CMAKE_JS_SRC})
set_target_properties(rheokin PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(rheokin SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(rheokin PRIVATE NAPI_VERSION=8 NODE_ADDON_API_CPP_EXCEPTIONS
                           NODE_ADDON_API_CPP_EXCEPTIONS_ALL NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(rheokin PRIVATE kernels ${CMAKE_JS_LIB})
target_link_options(rheokin PRIVATE -Wl,-z,nodelete)

file(GLOB TEST_SOURCES CONFIGURE_DEPENDS native/test/*.cpp)
add_executable(kernel_tests EXCLUDE_FROM_ALL ${TEST_SOURCES})
target_link_libraries(kernel_tests PRIVATE kernels)
