// The optional addon that passes messages between the ranks of an MPI job. lib/mpi/addon.ts declares its
// types. Only the start, the end, and the rest of a long message wait for another rank.
#include <mpi.h>
#include <napi.h>

#include <climits>
#include <cstdint>
#include <cstdlib>
#include <list>
#include <vector>

namespace {

struct Posted {
  std::vector<std::uint8_t> bytes;
  MPI_Request request = MPI_REQUEST_NULL;
};

// One for the process, as MPI is.
struct World {
  MPI_Comm communicator = MPI_COMM_NULL;  // our own, so that no other library's messages are taken
  bool isOurs = false;                    // whether we started MPI, and so must end it
  int exitCode = 0;
  std::list<Posted> posted;
};

World& world() {
  static World shared;
  return shared;
}

Napi::Value start(const Napi::CallbackInfo& info) {
  int isStarted = 0;
  MPI_Initialized(&isStarted);
  world().isOurs = isStarted == 0;
  int threadSupport = 0;
  if (world().isOurs) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &threadSupport);
  MPI_Comm_dup(MPI_COMM_WORLD, &world().communicator);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(world().communicator, &rank);
  MPI_Comm_size(world().communicator, &size);
  Napi::Object place = Napi::Object::New(info.Env());
  place.Set("rank", rank);
  place.Set("size", size);
  return place;
}

// The request is completed by `poll`.
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)
void post(const Napi::CallbackInfo& info) {
  const int rank = info[0].As<Napi::Number>();
  const auto bytes = info[1].As<Napi::Uint8Array>();
  const std::size_t count = bytes.ElementLength();
  if (count > INT_MAX) throw Napi::RangeError::New(info.Env(), "a message between ranks must be below 2 GiB");
  Posted& message = world().posted.emplace_back();
  message.bytes.assign(bytes.Data(), bytes.Data() + count);
  MPI_Isend(message.bytes.data(), static_cast<int>(count), MPI_BYTE, rank, 0, world().communicator,
            &message.request);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

Napi::Value poll(const Napi::CallbackInfo& info) {
  // Each probe moves only a few fragments of a long message.
  constexpr int kProbes = 16;
  int hasArrived = 0;
  MPI_Message message = MPI_MESSAGE_NULL;
  MPI_Status status;
  for (int probe = 0; probe < kProbes && hasArrived == 0; ++probe)
    MPI_Improbe(MPI_ANY_SOURCE, 0, world().communicator, &hasArrived, &message, &status);
  world().posted.remove_if([](Posted& posted) {
    int isSent = 0;
    MPI_Test(&posted.request, &isSent, MPI_STATUS_IGNORE);
    return isSent != 0;
  });
  if (hasArrived == 0) return info.Env().Undefined();
  int count = 0;
  MPI_Get_count(&status, MPI_BYTE, &count);
  auto bytes = Napi::Buffer<std::uint8_t>::New(info.Env(), count);
  MPI_Mrecv(bytes.Data(), count, MPI_BYTE, &message, MPI_STATUS_IGNORE);
  return bytes;
}

Napi::Value unsent(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), static_cast<double>(world().posted.size()));
}

void finalize(const Napi::CallbackInfo& /*info*/) {
  for (Posted& posted : world().posted) MPI_Request_free(&posted.request);
  if (world().isOurs) MPI_Finalize();
}

// Node prints an uncaught error only after its listeners for the exit have run.
void abortAtExit(const Napi::CallbackInfo& info) {
  world().exitCode = info[0].As<Napi::Number>();
  std::atexit([] { MPI_Abort(MPI_COMM_WORLD, world().exitCode); });
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("start", Napi::Function::New(env, start));
  exports.Set("post", Napi::Function::New(env, post));
  exports.Set("poll", Napi::Function::New(env, poll));
  exports.Set("unsent", Napi::Function::New(env, unsent));
  exports.Set("finalize", Napi::Function::New(env, finalize));
  exports.Set("abortAtExit", Napi::Function::New(env, abortAtExit));
  return exports;
}

}  // namespace

NODE_API_MODULE(rheokin_mpi, initialise)
