// Of two unowned properties on one line, the second is dead.
// expect: {"kind":"use-after-free","className":"Course","holder":"Course.next","cause":"not-retained"}
class Department { var courses: [Course] = [] }
class Course {
  var name: String
  unowned var department: Department
  unowned var next: Course?  // @fix
  init(_ name: String, in department: Department) { (self.name, self.department) = (name, department) }
}

func plan() {
  let department = Department()
  department.courses.append(Course("intro", in: department))
  department.courses.append(Course("advanced", in: department))  // @alloc
  department.courses[0].next = department.courses[1]
  department.courses.removeLast()  // @free
  let first = department.courses[0]
  print(first.department.courses.count, first.next?.name ?? "none")  // @use
}
plan()
