# The install build. scripts/build-native.js runs it and sets the variables.
{
  "variables": {
    "simd%": "baseline",
    "eigen%": "/usr/include/eigen3",
    "xsimd%": "/usr/include",
  },
  "targets": [
    {
      "target_name": "rheokin",
      "sources": [
        "<!@(node scripts/native-inputs.js kernels)",
        "<!@(node scripts/native-inputs.js addon)",
      ],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NODE_ADDON_API_CPP_EXCEPTIONS",
        "NODE_ADDON_API_CPP_EXCEPTIONS_ALL",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
        # Eigen's own threading would round differently for each thread count.
        "EIGEN_DONT_PARALLELIZE",
        "EIGEN_MPL2_ONLY",
        "NDEBUG",
      ],
      "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags_cc": [
        "-std=gnu++20", "-O3", "-fopenmp", "-fno-math-errno", "-fvisibility=hidden", "-w",
        "-I<(eigen)", "-I<(xsimd)",
      ],
      # Without nodelete, a worker thread that ends would unload OpenMP under its running threads.
      "ldflags": ["-fopenmp", "-Wl,-z,nodelete"],
      "conditions": [["simd != 'baseline'", {"cflags_cc": ["-march=<(simd)"]}]],
    }
  ],
}
