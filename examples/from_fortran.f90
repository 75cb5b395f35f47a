! Scales a matrix that counts from 1, through iso_c_binding and the core library alone.
program from_fortran
  use, intrinsic :: iso_c_binding
  implicit none

  type, bind(c) :: lpscale_matrix
    integer(c_size_t) :: size
    integer(c_int64_t) :: rows, columns
    type(c_ptr) :: offsets, indices, values
    integer(c_int) :: offset_bytes, index_bytes, layout, reserved, index_base, symmetric
  end type

  interface
    type(c_ptr) function lpscale_create() bind(c)
      import
    end function

    subroutine lpscale_destroy(context) bind(c)
      import
      type(c_ptr), value :: context
    end subroutine

    subroutine lpscale_init_matrix(a, size, layout, rows, columns, offsets, offset_bytes, &
                                   indices, index_bytes, values) bind(c)
      import
      type(lpscale_matrix), intent(out) :: a
      integer(c_size_t), value :: size
      integer(c_int), value :: layout, offset_bytes, index_bytes
      integer(c_int64_t), value :: rows, columns
      type(c_ptr), value :: offsets, indices, values
    end subroutine

    integer(c_int) function lpscale_scale(context, a, method, options, r, s, scaled, report) bind(c)
      import
      type(c_ptr), value :: context, options, scaled, report
      type(lpscale_matrix), intent(in) :: a
      character(kind=c_char), intent(in) :: method(*)
      real(c_double), intent(out) :: r(*), s(*)
    end function
  end interface

  integer(c_int), parameter :: lpscale_csc = 0
  integer(c_int32_t), target :: offsets(3) = [1, 3, 5], rows(4) = [1, 2, 1, 2]
  real(c_double), target :: values(4) = [1d6, 2d0, 4d3, 2d-3]
  real(c_double) :: r(2), s(2)
  type(lpscale_matrix) :: a
  type(c_ptr) :: context

  call lpscale_init_matrix(a, c_sizeof(a), lpscale_csc, 2_c_int64_t, 2_c_int64_t, &
                           c_loc(offsets), 4, c_loc(rows), 4, c_loc(values))
  a%index_base = 1
  context = lpscale_create()
  if (lpscale_scale(context, a, "geometric"//c_null_char, c_null_ptr, r, s, c_loc(values), &
                    c_null_ptr) /= 0) error stop "lpscale failed"
  call lpscale_destroy(context)
  print "(f5.3, 1x, f5.3)", values(1), values(3), values(2), values(4)
end program
