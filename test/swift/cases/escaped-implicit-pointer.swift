// An array passed as a pointer is kept by the function that it was passed to.
// expect: {"kind":"use-after-free","holder":"Mesh.vertices","cause":"not-retained"}
final class Mesh {
  let vertices: UnsafePointer<Float>
  init(vertices: UnsafePointer<Float>) { self.vertices = vertices }  // @fix
}
@inline(never) func makeMesh(_ count: Int) -> Mesh {
  let points = [Float](repeating: 1, count: count)  // @alloc
  return Mesh(vertices: points)  // @fix
}

let mesh = makeMesh(30)
print(mesh.vertices[2])  // @use
