// A member is deleted, and the test that guards its use still finds it set.
// expect: {"kind":"use-after-free","cause":"not-cleared"}
// edit: selection_ = nullptr;
#include <cstdio>

struct Range { int first, last; };

class Editor {
 public:
  __attribute__((noinline)) void select() { selection_ = new Range{2, 5}; }
  void deselect();
  __attribute__((noinline)) int length() const {
    if (!selection_) return 0;
    return selection_->last - selection_->first;  // @use
  }

 private:
  Range *selection_ = nullptr;
};

__attribute__((noinline)) void Editor::deselect() {
  delete selection_;  // @fix
}

int main() {
  Editor editor;
  editor.select();
  editor.deselect();
  std::printf("%d\n", editor.length());
}
