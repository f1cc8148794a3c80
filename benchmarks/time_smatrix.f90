! Reads phase-space points, and prints the CPU seconds that SMATRIX takes for one, then its values.
program time_smatrix
  implicit none
  integer :: legs, points, passes, pass, i
  double precision :: start, finish, least
  double precision, allocatable :: momenta(:, :, :), values(:)
  character(len=512) :: card

  call get_command_argument(1, card)
  call setpara(card)
  read (*, *) legs, points, passes
  allocate (momenta(0:3, legs, points), values(points))
  read (*, *) momenta
  ! The fastest pass counts. In the first, MadGraph is still finding its vanishing helicities.
  least = huge(least)
  do pass = 1, passes
    call cpu_time(start)
    do i = 1, points
      call smatrix(momenta(:, :, i), values(i))
    end do
    call cpu_time(finish)
    least = min(least, finish - start)
  end do
  print *, 'RESULT', least / points, values
end program time_smatrix
