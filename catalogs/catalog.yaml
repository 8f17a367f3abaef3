# Written by lrix from the archives below this folder. `lrix index` writes it again.
version: 2
metadata: {}
user_parameters: {}
aliases: {all-schemes: all-schemes, amplitude: amplitude, convergence-2d: convergence-2d,
  convergence-3d: convergence-3d, detuned-fine: detuned-fine, detuned-limits: detuned-limits,
  detuned-long: detuned-long, divergence-2d: divergence-2d, divergence: divergence,
  galerkin: galerkin, kdv-amplitude: kdv-amplitude, kdv-convergence: kdv-convergence,
  kdv-grids: kdv-grids, kdv-long-time: kdv-long-time, kdv-steps: kdv-steps, paper-convergence: paper-convergence,
  paper-cost-delta: paper-cost-delta, paper-cost-inverse-sqrt: paper-cost-inverse-sqrt,
  paper-cost-well: paper-cost-well, paper-focusing: paper-focusing, paper-long-time: paper-long-time,
  paper-quintic: paper-quintic, potential-delta: potential-delta, potential-h1: potential-h1,
  potential-smooth: potential-smooth, potential-well: potential-well, quadratic-nls: quadratic-nls,
  quickstart: quickstart, step-resonance: step-resonance, work-precision: work-precision}
data:
  file0:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/all-schemes.nc'}
    metadata: {}
    user_parameters: {}
  file1:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/amplitude.nc'}
    metadata: {}
    user_parameters: {}
  file2:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/convergence-2d.nc'}
    metadata: {}
    user_parameters: {}
  file3:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/convergence-3d.nc'}
    metadata: {}
    user_parameters: {}
  file4:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/detuned-fine.nc'}
    metadata: {}
    user_parameters: {}
  file5:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/detuned-limits.nc'}
    metadata: {}
    user_parameters: {}
  file6:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/detuned-long.nc'}
    metadata: {}
    user_parameters: {}
  file7:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/divergence-2d.nc'}
    metadata: {}
    user_parameters: {}
  file8:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/divergence.nc'}
    metadata: {}
    user_parameters: {}
  file9:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/galerkin.nc'}
    metadata: {}
    user_parameters: {}
  file10:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/kdv-amplitude.nc'}
    metadata: {}
    user_parameters: {}
  file11:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/kdv-convergence.nc'}
    metadata: {}
    user_parameters: {}
  file12:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/kdv-grids.nc'}
    metadata: {}
    user_parameters: {}
  file13:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/kdv-long-time.nc'}
    metadata: {}
    user_parameters: {}
  file14:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/kdv-steps.nc'}
    metadata: {}
    user_parameters: {}
  file15:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-convergence.nc'}
    metadata: {}
    user_parameters: {}
  file16:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-cost-delta.nc'}
    metadata: {}
    user_parameters: {}
  file17:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-cost-inverse-sqrt.nc'}
    metadata: {}
    user_parameters: {}
  file18:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-cost-well.nc'}
    metadata: {}
    user_parameters: {}
  file19:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-focusing.nc'}
    metadata: {}
    user_parameters: {}
  file20:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-long-time.nc'}
    metadata: {}
    user_parameters: {}
  file21:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/paper-quintic.nc'}
    metadata: {}
    user_parameters: {}
  file22:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/potential-delta.nc'}
    metadata: {}
    user_parameters: {}
  file23:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/potential-h1.nc'}
    metadata: {}
    user_parameters: {}
  file24:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/potential-smooth.nc'}
    metadata: {}
    user_parameters: {}
  file25:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/potential-well.nc'}
    metadata: {}
    user_parameters: {}
  file26:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/quadratic-nls.nc'}
    metadata: {}
    user_parameters: {}
  file27:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/quickstart.nc'}
    metadata: {}
    user_parameters: {}
  file28:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/step-resonance.nc'}
    metadata: {}
    user_parameters: {}
  file29:
    datatype: intake.readers.datatypes:HDF5
    kwargs: {url: '{CATALOG_DIR}/archives/work-precision.nc'}
    metadata: {}
    user_parameters: {}
entries:
  all-schemes:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file0)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Every scheme against regularity
      equation: nls
      scheme: [lri1, slri1, nrlri1, snrlri1, lri2, slri2, nrlri2, snrlri2, ulri, sulri,
        imslri1, imslri2, ewi, sewi, lie, strang]
      alpha: [0.5, 1.0, 1.5, 2.0, 3.0]
      mu: [1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [2048]
      initial: rough
      reference: nrlri3
      keep: none
      members: 5120
      norm: []
      potential: ''
      resolution: []
      ok: 5120
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  amplitude:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file1)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Where long-time schemes break
      equation: nls
      scheme: [slri1, slri2, snrlri1, sewi, dslri2, dsnrlri2, dsnrlri3, strang, bm4,
        fstrang, dfstrang, glri3, imlri2]
      alpha: [2.0]
      mu: [-1.0, 1.0]
      tau: [0.01]
      seeds: 8
      t_end: 500.0
      power: 1
      ndim: 1
      points: [128]
      initial: rough
      reference: ''
      keep: none
      members: 2704
      norm: [1.0, 1.2, 1.4, 1.7, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 11.0, 16.0]
      potential: ''
      resolution: []
      ok: 1643
      diverged: 1007
      not_converged: 54
      failed: 0
      pending: 0
    user_parameters: {}
  convergence-2d:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file2)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Convergence in two dimensions
      equation: nls
      scheme: [slri1, slri2, snrlri1, strang]
      alpha: [2.0, 2.5, 3.0, 4.0]
      mu: [1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 2
      points: [128, 128]
      initial: rough
      reference: nrlri3
      keep: none
      members: 896
      norm: []
      potential: ''
      resolution: []
      ok: 896
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  convergence-3d:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file3)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Convergence in three dimensions
      equation: nls
      scheme: [slri1, slri2, snrlri1, strang]
      alpha: [2.0, 3.0, 4.0]
      mu: [1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.002]
      seeds: 6
      t_end: 1.0
      power: 1
      ndim: 3
      points: [48, 48, 48]
      initial: rough
      reference: snrlri2
      keep: none
      members: 432
      norm: []
      potential: ''
      resolution: []
      ok: 432
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  detuned-fine:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file4)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'Limits of detuning: 4096 points'
      equation: nls
      scheme: [dsnrlri2, strang, dfstrang]
      alpha: [2.0]
      mu: [-6.0, 6.0]
      tau: [0.02]
      seeds: 8
      t_end: 1000.0
      power: 1
      ndim: 1
      points: [4096]
      initial: rough
      reference: ''
      keep: none
      members: 48
      norm: []
      potential: ''
      resolution: []
      ok: 48
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  detuned-limits:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file5)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'Limits of detuning: grids, steps and rougher data'
      equation: nls
      scheme: [dsnrlri2, strang, dfstrang]
      alpha: [1.0, 2.0]
      mu: [-6.0, 6.0]
      tau: [0.05, 0.02, 0.01]
      seeds: 8
      t_end: 1000.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: ''
      keep: none
      members: 576
      norm: []
      potential: ''
      resolution: [256, 1024]
      ok: 497
      diverged: 79
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  detuned-long:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file6)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'Limits of detuning: T = 10,000'
      equation: nls
      scheme: [dsnrlri2, strang, dfstrang]
      alpha: [2.0]
      mu: [-6.0, 6.0]
      tau: [0.01]
      seeds: 8
      t_end: 10000.0
      power: 1
      ndim: 1
      points: [256]
      initial: rough
      reference: ''
      keep: none
      members: 48
      norm: []
      potential: ''
      resolution: []
      ok: 48
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  divergence-2d:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file7)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Long runs in two dimensions
      equation: nls
      scheme: [slri1, slri2, dslri2, dsnrlri2, strang, dfstrang]
      alpha: [2.0]
      mu: [-6.0, 6.0, 20.0]
      tau: [0.01]
      seeds: 8
      t_end: 500.0
      power: 1
      ndim: 2
      points: [32, 32]
      initial: rough
      reference: ''
      keep: none
      members: 144
      norm: []
      potential: ''
      resolution: []
      ok: 124
      diverged: 20
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  divergence:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file8)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: The amplitude at which long runs diverge
      equation: nls
      scheme: [slri1, slri2, snrlri1, snrlri2, sulri, sewi, strang, dslri2, dsnrlri2,
        dsnrlri3, fstrang, dfstrang, glri3]
      alpha: [2.0]
      mu: [-20.0, -6.0, -4.0, -3.0, -2.0, -1.0, 1.0, 2.0, 3.0, 4.0, 6.0, 20.0]
      tau: [0.005]
      seeds: 8
      t_end: 1000.0
      power: 1
      ndim: 1
      points: [256]
      initial: rough
      reference: ''
      keep: none
      members: 1248
      norm: []
      potential: ''
      resolution: []
      ok: 896
      diverged: 352
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  galerkin:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file9)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: ulri and sulri against a Galerkin reference
      equation: nls
      scheme: [ulri, sulri]
      alpha: [0.5, 1.0, 1.5, 2.0, 3.0]
      mu: [1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: ulri
      keep: none
      members: 640
      norm: []
      potential: ''
      resolution: []
      ok: 640
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  kdv-amplitude:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file10)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'KdV: long runs against the amplitude'
      equation: kdv
      scheme: [slri1, dmlri2, imlri2, elri2, selri2]
      alpha: [2.0]
      mu: [1.0]
      tau: [0.01]
      seeds: 8
      t_end: 500.0
      ndim: 1
      points: [128]
      initial: rough
      reference: ''
      keep: none
      members: 360
      norm: [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0]
      potential: ''
      resolution: []
      ok: 308
      diverged: 52
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  kdv-convergence:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file11)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'KdV: order and cost against regularity'
      equation: kdv
      scheme: [lri1, slri1, mlri2, dmlri2, imlri2, elri2, selri2, etdrk4]
      alpha: [1.0, 2.0, 3.0]
      mu: [1.0]
      tau: [0.09090909090909, 0.04347826086957, 0.02127659574468, 0.00990099009901,
        0.004739336492891, 0.002493765586035, 0.00123609394314, 0.0006246096189881,
        0.000312207305651, 0.0001557389814671]
      seeds: 8
      t_end: 1.0
      ndim: 1
      points: [1024]
      initial: rough
      reference: elri2
      keep: none
      members: 1920
      norm: []
      potential: ''
      resolution: []
      ok: 1920
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  kdv-grids:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file12)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'KdV: long runs against the grid'
      equation: kdv
      scheme: [slri1, dmlri2, selri2]
      alpha: [1.0]
      mu: [1.0]
      tau: [0.01]
      seeds: 8
      t_end: 500.0
      ndim: 1
      points: [512]
      initial: rough
      reference: ''
      keep: none
      members: 144
      norm: [1.0, 4.0]
      potential: ''
      resolution: [32, 128, 512]
      ok: 138
      diverged: 6
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  kdv-long-time:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file13)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'KdV: mass and energy to T = 500'
      equation: kdv
      scheme: [lri1, slri1, mlri2, dmlri2, imlri2, elri2, selri2, etdrk4]
      alpha: [1.0, 2.0]
      mu: [1.0]
      tau: [0.01]
      seeds: 8
      t_end: 500.0
      ndim: 1
      points: [128]
      initial: rough
      reference: ''
      keep: none
      members: 128
      norm: []
      potential: ''
      resolution: []
      ok: 112
      diverged: 16
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  kdv-steps:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file14)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'KdV: long runs against the step'
      equation: kdv
      scheme: [slri1, dmlri2, selri2]
      alpha: [2.0]
      mu: [1.0]
      tau: [0.2, 0.1, 0.0625, 0.05, 0.04, 0.025, 0.02, 0.0125, 0.01, 0.008, 0.005,
        0.004]
      seeds: 8
      t_end: 500.0
      ndim: 1
      points: [128]
      initial: rough
      reference: ''
      keep: none
      members: 576
      norm: [1.0, 4.0]
      potential: ''
      resolution: []
      ok: 519
      diverged: 57
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-convergence:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file15)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Convergence of slri1 and slri2 at the paper's parameters
      equation: nls
      scheme: [slri1, slri2]
      alpha: [1.0, 1.5, 2.0, 2.25, 3.0, 4.0]
      mu: [1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [16384]
      initial: rough
      reference: nrlri3
      keep: none
      members: 864
      norm: []
      potential: ''
      resolution: []
      ok: 864
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-cost-delta:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file16)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Explicit against implicit on the ground state "delta"
      equation: nls
      scheme: [slri1, slri2, imslri1, imslri2]
      alpha: []
      mu: [-1.0]
      tau: [0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 5.0e-05]
      seeds: 0
      t_end: 1.0
      power: 1
      ndim: 1
      points: [4096]
      initial: ground_state (potential = delta, omega = 4)
      reference: nrlri3
      keep: none
      members: 32
      norm: []
      potential: ''
      resolution: []
      ok: 32
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-cost-inverse-sqrt:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file17)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Explicit against implicit on the ground state "inverse_sqrt"
      equation: nls
      scheme: [slri1, slri2, imslri1, imslri2]
      alpha: []
      mu: [-2.0]
      tau: [0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 5.0e-05]
      seeds: 0
      t_end: 1.0
      power: 1
      ndim: 1
      points: [4096]
      initial: ground_state (potential = inverse_sqrt, omega = 6)
      reference: nrlri3
      keep: none
      members: 32
      norm: []
      potential: ''
      resolution: []
      ok: 32
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-cost-well:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file18)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Explicit against implicit on the ground state "well"
      equation: nls
      scheme: [slri1, slri2, imslri1, imslri2]
      alpha: []
      mu: [-1.0]
      tau: [0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 5.0e-05]
      seeds: 0
      t_end: 1.0
      power: 1
      ndim: 1
      points: [4096]
      initial: ground_state (potential = well, omega = 14)
      reference: nrlri3
      keep: none
      members: 32
      norm: []
      potential: ''
      resolution: []
      ok: 32
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-focusing:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file19)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Convergence with either sign of the nonlinearity
      equation: nls
      scheme: [slri1, slri2]
      alpha: [2.0, 3.0]
      mu: [-1.0, 1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [2048]
      initial: rough
      reference: nrlri3
      keep: none
      members: 448
      norm: []
      potential: ''
      resolution: []
      ok: 448
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-long-time:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file20)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Mass and energy to T = 1000
      equation: nls
      scheme: [lri1, lri2, slri1, slri2]
      alpha: [1.0, 1.5, 2.0, 2.5]
      mu: [-1.0]
      tau: [0.005]
      seeds: 16
      t_end: 1000.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: ''
      keep: none
      members: 256
      norm: []
      potential: ''
      resolution: []
      ok: 247
      diverged: 9
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  paper-quintic:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file21)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Mass and energy to T = 1000, quintic
      equation: nls
      scheme: [lri1, slri1]
      alpha: [2.0]
      mu: [-1.0]
      tau: [0.008, 0.005, 0.004]
      seeds: 32
      t_end: 1000.0
      power: 2
      ndim: 1
      points: [1024]
      initial: rough
      reference: ''
      keep: none
      members: 192
      norm: []
      potential: ''
      resolution: []
      ok: 160
      diverged: 32
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  potential-delta:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file22)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: "Schemes in a \u03B4 potential"
      equation: nls
      scheme: [fstrang, dfstrang, glri3, nrlri2, nrlri3, slri1, sewi, lawson4, etdrk4,
        strang, bm4]
      alpha: [3.0]
      mu: [1.0]
      tau: [0.1, 0.04, 0.01, 0.0025, 0.001, 0.00025, 0.0001, 0.0188679245283, 0.004739336492891,
        0.001555209953344, 0.000499251123315, 0.0001664724488097]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: bm4
      keep: none
      members: 1056
      norm: []
      potential: delta
      resolution: []
      ok: 1048
      diverged: 8
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  potential-h1:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file23)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: "Schemes in an H\xB9 potential"
      equation: nls
      scheme: [fstrang, dfstrang, glri3, nrlri2, nrlri3, slri1, sewi, lawson4, etdrk4,
        strang, bm4]
      alpha: [3.0]
      mu: [1.0]
      tau: [0.1, 0.04, 0.01, 0.0025, 0.001, 0.00025, 0.0001, 0.0188679245283, 0.004739336492891,
        0.001555209953344, 0.000499251123315, 0.0001664724488097]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: bm4
      keep: none
      members: 1056
      norm: []
      potential: rough (regularity = 1.0)
      resolution: []
      ok: 1056
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  potential-smooth:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file24)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Schemes in a smooth potential
      equation: nls
      scheme: [fstrang, dfstrang, glri3, nrlri2, nrlri3, slri1, sewi, lawson4, etdrk4,
        strang, bm4]
      alpha: [3.0]
      mu: [1.0]
      tau: [0.1, 0.04, 0.01, 0.0025, 0.001, 0.00025, 0.0001, 0.0188679245283, 0.004739336492891,
        0.001555209953344, 0.000499251123315, 0.0001664724488097]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: bm4
      keep: none
      members: 1056
      norm: []
      potential: lattice
      resolution: []
      ok: 1056
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  potential-well:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file25)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Schemes in a discontinuous potential
      equation: nls
      scheme: [fstrang, dfstrang, glri3, nrlri2, nrlri3, slri1, sewi, lawson4, etdrk4,
        strang, bm4]
      alpha: [3.0]
      mu: [1.0]
      tau: [0.1, 0.04, 0.01, 0.0025, 0.001, 0.00025, 0.0001, 0.0188679245283, 0.004739336492891,
        0.001555209953344, 0.000499251123315, 0.0001664724488097]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: bm4
      keep: none
      members: 1056
      norm: []
      potential: well (strength = 0.4)
      resolution: []
      ok: 1056
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  quadratic-nls:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file26)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'The quadratic NLS: order against regularity'
      equation: quadratic_nls
      scheme: [lri1, slri1, mlri2, imlri2, strang, etdrk4]
      alpha: [0.5, 1.0, 2.0]
      mu: [1.0]
      tau: [0.09090909090909, 0.04347826086957, 0.02127659574468, 0.00990099009901,
        0.004739336492891, 0.002493765586035, 0.00123609394314]
      seeds: 8
      t_end: 1.0
      ndim: 1
      points: [256]
      initial: rough
      reference: lawson4
      keep: none
      members: 1008
      norm: []
      potential: ''
      resolution: []
      ok: 1008
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  quickstart:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file27)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: 'Quickstart: order and conservation on random data'
      equation: nls
      scheme: [lri1, slri1, strang, dfstrang]
      alpha: [3.0]
      mu: [1.0]
      tau: [0.002, 0.00125, 0.0008, 0.0005]
      seeds: 8
      t_end: 50.0
      power: 1
      ndim: 1
      points: [128]
      initial: rough
      reference: glri3
      keep: none
      members: 128
      norm: []
      potential: ''
      resolution: []
      ok: 128
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  step-resonance:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file28)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Step-size resonance of two-step schemes
      equation: nls
      scheme: [slri1, snrlri1, slri2, dslri2, dsnrlri2, dsnrlri3, dfstrang]
      alpha: [2.0]
      mu: [-1.0]
      tau: [0.008, 0.005, 0.004, 0.0025]
      seeds: 8
      t_end: 1000.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: ''
      keep: none
      members: 224
      norm: []
      potential: ''
      resolution: []
      ok: 181
      diverged: 43
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
  work-precision:
    reader: intake.readers.readers:XArrayDatasetReader
    kwargs: {data: '{data(file29)}', engine: h5netcdf}
    output_instance: xarray:Dataset
    metadata:
      title: Work against precision
      equation: nls
      scheme: [fstrang, dfstrang, glri3, nrlri2, dsnrlri2, nrlri3, snrlri1, lri1,
        slri1, lri2, slri2, sewi, lawson4, etdrk4, lie, strang, yoshida4, bm4]
      alpha: [1.0, 2.0, 3.0]
      mu: [1.0]
      tau: [0.1, 0.05, 0.02, 0.01, 0.005, 0.0025, 0.001, 0.0005, 0.0002, 6.25e-05,
        0.03225806451613, 0.01408450704225, 0.007194244604317, 0.003533568904594,
        0.00184842883549, 0.001364256480218, 0.0007097232079489, 0.0003161555485299,
        0.0001262785705266]
      seeds: 8
      t_end: 1.0
      power: 1
      ndim: 1
      points: [1024]
      initial: rough
      reference: bm4
      keep: none
      members: 8208
      norm: []
      potential: ''
      resolution: []
      ok: 8208
      diverged: 0
      not_converged: 0
      failed: 0
      pending: 0
    user_parameters: {}
