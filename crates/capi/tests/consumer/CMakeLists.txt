# A project that knows bihull only as an installed package. check.sh puts the example beside it.
cmake_minimum_required(VERSION 3.16)
project(consumer C)

find_package(bihull 99 QUIET)
if(bihull_FOUND)
  message(FATAL_ERROR "this release passed for a later one")
endif()
find_package(bihull 0.1 REQUIRED)

add_executable(with_shared separate.c)
target_link_libraries(with_shared PRIVATE bihull::bihull)
add_executable(with_static separate.c)
target_link_libraries(with_static PRIVATE bihull::static)
