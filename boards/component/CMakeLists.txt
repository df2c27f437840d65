# thinlink as an ESP-IDF component, a Zephyr module or a plain CMake library.
if(ESP_PLATFORM)
  set(thinlink_sources thinlink.c)
  if(CONFIG_THINLINK_LWIP)
    list(APPEND thinlink_sources thinlinkif.c)
  endif()
  # ESP-IDF reads the requirements before it knows the configuration.
  idf_component_register(SRCS ${thinlink_sources} INCLUDE_DIRS . REQUIRES lwip)
  return()
endif()

if(COMMAND zephyr_library)
  if(CONFIG_THINLINK)
    zephyr_include_directories(${CMAKE_CURRENT_LIST_DIR})
    zephyr_library()
    zephyr_library_sources(${CMAKE_CURRENT_LIST_DIR}/thinlink.c)
    if(CONFIG_THINLINK_TRAP_HANDLER)
      zephyr_compile_definitions(TL_TRAP_HANDLER=thinlink_on_trap)
    endif()
  endif()
  return()
endif()

cmake_minimum_required(VERSION 3.13)
project(thinlink LANGUAGES C)

add_library(thinlink STATIC thinlink.c)
add_library(thinlink::thinlink ALIAS thinlink)
target_include_directories(thinlink PUBLIC ${CMAKE_CURRENT_LIST_DIR})
target_compile_features(thinlink PUBLIC c_std_99)

# The netif is compiled with the target that links it, and so with that target's lwipopts.h.
add_library(thinlink_lwip INTERFACE)
add_library(thinlink::lwip ALIAS thinlink_lwip)
target_sources(thinlink_lwip INTERFACE ${CMAKE_CURRENT_LIST_DIR}/thinlinkif.c)
target_link_libraries(thinlink_lwip INTERFACE thinlink)
