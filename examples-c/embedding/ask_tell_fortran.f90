! Ask and tell from Fortran: the problem of ask_tell.c, through iso_c_binding.
!
!     gfortran -ffpe-trap=invalid,zero,overflow ask_tell_fortran.f90 $(pkg-config --libs dicg)

! The part of dicg.h that this program uses. Every handle is a type(c_ptr).
module dicg
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: dicg_converged = 0, dicg_ask_value = 100, dicg_ask_vertex = 102
  integer(c_int32_t), parameter :: dicg_oracle_faces = 1, dicg_oracle_two_level = 2
  integer(c_int8_t), parameter :: dicg_face_free = 0

  interface
    integer(c_int32_t) function dicg_polytope_asked(n, lower, upper, flags, polytope) bind(c)
      import
      integer(c_size_t), value :: n
      real(c_double), intent(in), optional :: lower(*), upper(*)
      integer(c_int32_t), value :: flags
      type(c_ptr), intent(out) :: polytope
    end function

    integer(c_int32_t) function dicg_objective_asked(n, objective) bind(c)
      import
      integer(c_size_t), value :: n
      type(c_ptr), intent(out) :: objective
    end function

    integer(c_int32_t) function dicg_solver_new(polytope, objective, solver) bind(c)
      import
      type(c_ptr), value :: polytope, objective
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int32_t) function dicg_solver_ask(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int32_t) function dicg_solver_asked_point(solver, n, x) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: n
      real(c_double), intent(out) :: x(n)
    end function

    integer(c_int32_t) function dicg_solver_asked_cost(solver, n, cost, face) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: n
      real(c_double), intent(out) :: cost(n)
      integer(c_int8_t), intent(out) :: face(n)
    end function

    integer(c_int32_t) function dicg_solver_tell_objective(solver, f, n, gradient) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: f
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: gradient(n)
    end function

    integer(c_int32_t) function dicg_solver_tell_vertex(solver, n, vertex) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: vertex(n)
    end function

    integer(c_int32_t) function dicg_solver_solution(solver, n, x) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: n
      real(c_double), intent(out) :: x(n)
    end function

    subroutine dicg_solver_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    subroutine dicg_objective_free(objective) bind(c)
      import
      type(c_ptr), value :: objective
    end subroutine

    subroutine dicg_polytope_free(polytope) bind(c)
      import
      type(c_ptr), value :: polytope
    end subroutine

    type(c_ptr) function dicg_last_error() bind(c)
      import
    end function

    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  subroutine check(status)
    use, intrinsic :: iso_fortran_env, only: error_unit
    integer(c_int32_t), intent(in) :: status
    character(kind=c_char), pointer :: message(:)
    if (status >= 0) return
    call c_f_pointer(dicg_last_error(), message, [strlen(dicg_last_error())])
    write (error_unit, '(*(a))') 'dicg: ', message
    error stop
  end subroutine
end module

program projection
  use dicg
  implicit none

  integer(c_size_t), parameter :: n = 4
  real(c_double), parameter :: point(n) = [0.7d0, 0.5d0, 0.1d0, -0.3d0]
  type(c_ptr) :: simplex, distance, solver
  real(c_double) :: x(n), cost(n), vertex(n)
  integer(c_int8_t) :: face(n)
  integer(c_int32_t) :: status

  call check(dicg_polytope_asked(n, flags=dicg_oracle_faces + dicg_oracle_two_level, &
                                 polytope=simplex))
  call check(dicg_objective_asked(n, distance))
  call check(dicg_solver_new(simplex, distance, solver))

  do
    status = dicg_solver_ask(solver)
    call check(status)
    if (status < dicg_ask_value) exit
    if (status == dicg_ask_vertex) then
      call check(dicg_solver_asked_cost(solver, n, cost, face))
      vertex = 0
      vertex(minloc(cost, dim=1, mask=face == dicg_face_free)) = 1
      call check(dicg_solver_tell_vertex(solver, n, vertex))
    else
      call check(dicg_solver_asked_point(solver, n, x))
      call check(dicg_solver_tell_objective(solver, sum((x - point)**2) / 2, n, x - point))
    end if
  end do

  call check(dicg_solver_solution(solver, n, x))
  print '(a, *(f7.4))', 'x =', x

  call dicg_solver_free(solver)
  call dicg_objective_free(distance)
  call dicg_polytope_free(simplex)
  if (status /= dicg_converged) error stop 'not converged'
end program
