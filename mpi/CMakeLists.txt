# The optional MPI addon. scripts/build-mpi.js has cmake-js build it.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_library(rheokin_mpi SHARED addon.cpp ${CMAKE_JS_SRC})
set_target_properties(rheokin_mpi PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
target_include_directories(rheokin_mpi SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(rheokin_mpi PRIVATE NAPI_VERSION=8 NODE_ADDON_API_CPP_EXCEPTIONS)
target_link_libraries(rheokin_mpi PRIVATE MPI::MPI_CXX ${CMAKE_JS_LIB})
