// Two threads assign one unique_ptr, so both delete its old object.
// expect: {"cause":"race"}
#include <memory>
#include <thread>

struct Config {
  virtual ~Config() {}
};

struct App {
  std::unique_ptr<Config> config;
  void reload() {
    config = std::make_unique<Config>();  // @fix
  }
};

int main() {
  App app;
  auto work = [&] {
    for (;;) app.reload();
  };
  std::thread other(work);
  work();
}
