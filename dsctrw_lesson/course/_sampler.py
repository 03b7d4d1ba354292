"""Where the first release's checks look for `Sampler`, and so do private checks modelled on them."""

from dsctrw_classroom._checking.sampler import Sampler as Sampler
